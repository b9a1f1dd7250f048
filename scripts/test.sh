#!/usr/bin/env bash
# The tests. Without arguments, files run side by side on one thread each, since most of their time is in TypeScript.
set -uo pipefail
cd "$(dirname "$0")/.."
test=(deno test --no-check --allow-all)
[ $# = 0 ] || exec "${test[@]}" "$@"

# The files of one line share a build, and so run in turn. The longest come first.
in_turn=(
  "$(echo tests/gpu_*_test.ts)"
  "$(echo tests/{executable,install,remote,launcher}_test.ts)"
  tests/{sum,treecodes,examples,dft,forces,schemes,solvation}_test.ts
)
# These need all the cores: those of mpirun, and some that keep the kernels' threads under test.
alone=(tests/ranks_*_test.ts tests/{fem_operator,green}_test.ts)
for file in tests/*_test.ts; do [[ " ${in_turn[*]} ${alone[*]} " == *" $file "* ]] || in_turn+=("$file"); done

failed=$(mktemp)
trap 'rm -f "$failed"' EXIT
printf '%s\n' "${in_turn[@]}" | OMP_NUM_THREADS=1 xargs -L 1 -P "$(($(nproc) < 4 ? $(nproc) : 4))" \
  bash -c 'output=$("$@" 2>&1) || echo "${*:5}" >>"$0"; printf "%s\n" "$output"' "$failed" "${test[@]}" ||
  echo "the runner of the files" >>"$failed"
"${test[@]}" "${alone[@]}" || echo "${alone[*]}" >>"$failed"
[ ! -s "$failed" ] || { echo "Tests failed in:" && cat "$failed" && exit 1; } >&2
