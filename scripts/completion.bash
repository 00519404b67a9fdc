# Completes i2e's commands, options and their choices. It asks --help, so it fits every release.
# shellcheck shell=bash

_i2e() {
  local program=$1 word=$2 before=$3 words=
  if ((COMP_CWORD == 1)); then
    words=$("$program" --help | sed -n 's/^  \([a-z]\+\)  .*/\1/p')" --help --version"
  elif [[ $word == -* ]]; then
    words=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null | grep -oE '^  (-.,)?--[a-z-]+' | sed 's/-.,//')
  elif [[ $before =~ ^--[a-z-]+$ ]]; then
    words=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null |
      sed -n "s/^  $before NAME:{\([^}]*\)}.*/\1/p" | tr , ' ')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -F _i2e i2e
