#pragma once

#include <string_view>

namespace i2e::report {

// An element's status class sets --tone, which what is inside it takes its colour from.
inline constexpr std::string_view kPageStyle = R"(
:root { color-scheme: light dark; --page: #f5f6f8; --card: #fff; --well: #f1f3f6; --line: #d9dde3;
  --text: #1c2128; --soft: #58616c; --blue: #2a66c8; --green: #17753a; --red: #c0242c;
  --amber: #8f5a00; }
@media (prefers-color-scheme: dark) {
  :root { --page: #101419; --card: #191e25; --well: #11161c; --line: #333b45; --text: #e3e8ee;
    --soft: #9ba6b2; --blue: #6ea8fe; --green: #56c878; --red: #ff8078; --amber: #e8b44c; }
  figure img { filter: invert(.93) hue-rotate(180deg); }
}
.ok { --tone: var(--green); }
.failed { --tone: var(--red); }
.bad-input, .undecided { --tone: var(--amber); }
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--text); overflow-wrap: anywhere;
  font: 15px/1.5 system-ui, sans-serif; }
header { background: var(--card); border-top: 6px solid var(--tone);
  border-bottom: 1px solid var(--line); }
header div, main { max-width: 72rem; margin: auto; padding: 1rem; }
header p { margin-top: 0; color: var(--soft); }
h1 { margin: 0; font-size: clamp(1.5rem, 5vw, 2.2rem); line-height: 1.2; color: var(--tone); }
section + section { margin-top: 2rem; }
h2 { margin: .5rem 0; font-size: 1.25rem; }
h3 { margin: 0 0 .4rem; color: var(--soft); font-size: .95rem; font-weight: 500; }
p { margin: .4rem 0; }
a { color: var(--blue); text-decoration: none; }
a:hover { text-decoration: underline; }
nav, .chips { display: flex; flex-wrap: wrap; gap: .3rem 1.2rem; }
.chips { gap: .4rem; }
.chips > * { padding: .1rem .6rem; border: 1px solid var(--tone); border-radius: 1rem;
  color: var(--text); font-size: .87rem; }
.count { margin-left: .3rem; color: var(--tone); font-weight: 600; white-space: nowrap; }
.note, figcaption { color: var(--soft); font-size: .87rem; }
.short { color: var(--amber); font-size: .87rem; }
article, .alert { margin: .8rem 0; padding: .8rem 1rem; background: var(--card);
  border: 1px solid var(--line); border-radius: 8px; }
.alert { margin-top: 0; border: 2px solid var(--amber); border-left-width: 10px; }
.alert h2 { margin: 0; color: var(--amber); }
.alert ul { margin: 0; padding-left: 1.2rem; }
.runs, .brief { margin: 0; padding: 0; list-style: none; }
.runs li { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 0 1rem;
  margin: .3rem 0; padding: .1rem .7rem; border-left: 4px solid var(--tone); }
.runs span { flex: 1 1 20rem; }
.runs b { color: var(--tone); }
.cause { border-left: 4px solid var(--tone); }
.cause h3 { color: inherit; font-size: 1.15rem; font-weight: 700; }
.cause > details, .brief li, .test { border-top: 1px solid var(--line); }
.brief li { padding: .4rem 0; }
summary { padding: .35rem 0; cursor: pointer; }
pre, code, .bars td:first-child { font: 13px/1.45 ui-monospace, Menlo, Consolas, monospace; }
pre, .command { margin: .4rem 0; padding: .5rem .7rem; background: var(--well); border-radius: 6px; }
.explanation { white-space: pre-wrap; }
.listing { max-height: 32rem; overflow: auto; }
.command { display: block; white-space: pre-wrap; user-select: all; }
.command::before { content: "$ "; color: var(--soft); }
.evidence { display: flex; flex-wrap: wrap; align-items: flex-start; gap: 0 1rem; }
.evidence > * { flex: 1 1 auto; min-width: 0; max-width: 100%; }
figure { margin: .4rem 0; text-align: center; }
figure img { max-width: 100%; border-radius: 6px; }
meter { width: 8rem; }
table { width: 100%; border-collapse: collapse; }
td { padding: .15rem .8rem .15rem 0; }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.bars { margin-bottom: .5rem; font-size: 13px; }
.bar { width: 40%; }
.bar i { display: block; height: .7rem; background: var(--blue); border-radius: 2px; }
.zero { color: var(--amber); }
.zero td + td { text-align: right; }
@media (max-width: 40rem) {
  article, .alert { padding: .6rem; }
  .bar { width: 20%; }
}
)";

}  // namespace i2e::report
