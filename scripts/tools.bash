# Sourced by the other scripts. It chooses between the system's tools and those of environment.yml.
#   I2E_BUILD  the build folder; else build/
#   I2E_TOOLS  `conda` or `system`; else the system's if they are new enough and apt can complete them
# shellcheck shell=bash

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$(realpath -m "${I2E_BUILD:-$root/build}")

find_conda() {
  local one
  for one in "${MAMBA_EXE:-}" micromamba mamba "${CONDA_EXE:-}" conda pixi; do
    [[ $one ]] && command -v "$one" && return
  done
}

# Makes $build/tools, unless it already has what environment.yml pins.
install_conda_tools() {
  local file=$root/scripts/environment.yml tools=$build/tools conda log
  cmp -s "$file" "$tools/environment.yml" && return
  if ! conda=$(find_conda); then
    echo "This needs micromamba, mamba, conda or pixi on the PATH. None of them needs root." >&2
    return 2
  fi
  echo "Installing the tools of scripts/environment.yml in $tools" >&2
  rm -rf "$tools" "$build/pixi" "$build/CMakeCache.txt"
  mkdir -p "$build"
  if ! log=$(
    exec 2>&1 </dev/null
    case $(basename "$conda") in
      pixi)
        "$conda" init --import "$file" "$build/pixi" && "$conda" install --manifest-path "$build/pixi/pixi.toml" &&
          ln -s pixi/.pixi/envs/default "$tools"
        ;;
      *mamba) "$conda" env create --yes --quiet --override-channels -c conda-forge --prefix "$tools" --file "$file" ;;
      # The file cannot say `nodefaults`, which pixi and conda 26 take for a channel.
      *) CONDA_DEFAULT_CHANNELS=conda-forge "$conda" env create --quiet --prefix "$tools" --file "$file" ;;
    esac
  ); then
    echo "$log" >&2
    return 2
  fi
  cp "$file" "$tools/environment.yml"
}

# Whether there are a CMake and a compiler that CMakeLists.txt accepts, and if not it says so.
has_new_tools() {
  local cmake
  cmake=$(cmake --version 2>/dev/null | sed -n '1s/.* //p')
  printf '4.4\n%s\n' "$cmake" | sort --check=quiet --version-sort &&
    "${CXX:-c++}" -std=c++23 -E "$root/scripts/cmake/compiler_check.cpp" &>/dev/null && return
  echo "i2e needs GCC 16 and CMake 4.4, and the PATH does not have both" >&2
  return 1
}

# Has clang take the C++ library of the GCC on the PATH, and not that of an older one beside it.
gcc_library_option() {
  echo "--gcc-install-dir=$(dirname "$(g++ -print-libgcc-file-name)")"
}

# Usage: use_tools GROUP...   with the groups of install-deps
use_tools() {
  local choice=${I2E_TOOLS:-}
  # A build folder stays with the tools that it began with.
  [[ $choice || ! -e $build/tools ]] || choice=conda
  if [[ $choice != conda ]]; then
    { [[ -f $build/build.ninja ]] || has_new_tools; } && "$root/scripts/install-deps" "$@" && return
    # Whoever has installed the tools by hand has no need of conda, and CMake names what is missing.
    [[ $choice != system && ! -f $build/build.ninja ]] && find_conda >/dev/null || return 0
  fi
  install_conda_tools
  export PATH=$build/tools/bin:$PATH CC=$build/tools/bin/gcc CXX=$build/tools/bin/g++
  export CMAKE_PREFIX_PATH=$build/tools${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH} I2E_TOOLS=conda
  unset VERILATOR_ROOT
}

# In one line.
say_what_is_left_out() {
  has_platform && return
  echo "Without SystemC, \`block\`, \`mutate\`, and \`sim\` and \`stress\` with no --target are left out; set SYSTEMC_HOME to get them." >&2
}

has_platform() {
  grep -q i2e_simulation "$build/compile_commands.json"
}
