#!/usr/bin/env bash
# Installs the built package outside the checkout, and uses it as a user would: from a tarball, and with --git from the
# last commit too.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

try() {
  mkdir "$scratch/$1" && cd "$scratch/$1"
  echo '{ "private": true, "type": "module" }' >package.json
  npm install --no-audit --no-fund --prefer-offline --loglevel error "$2"

  npx --no powerpit run --days 2 --out demo >/dev/null
  test -s demo/report.html
  npx --no powerpit replay demo >/dev/null
  npx --no powerpit init mine >/dev/null
  npx --no powerpit sweep mine --vary days=1,2 --seeds 2 --workers 2 --out sweep >/dev/null
  npx --no powerpit solve option-bargaining --json >/dev/null

  cp "$root/scripts/package-user.ts" .
  "$root/node_modules/.bin/tsc" --strict --module nodenext --target es2023 --skipLibCheck package-user.ts mine/strategy.ts
  node package-user.js
  echo "The package works when installed from a $1."
}

tarball=$(cd "$root" && npm pack --silent --ignore-scripts --pack-destination "$scratch" | tail -n 1)
try tarball "$scratch/$tarball"
if [[ ${1:-} == --git ]]; then try repository "git+file://$root"; fi
