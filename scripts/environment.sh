# Sourced by the other scripts: goes to the project's root and makes sure that .venv exists.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Install Debian packages, unless they are all there.
need_packages() {
  if ! command -v dpkg >/dev/null; then
    echo "This is not a Debian system. Install the equivalents of these yourself: $*" >&2
    return
  fi
  local missing=() as_root=()
  for package in "$@"; do
    [[ "$(dpkg-query -W -f='${Status}' "$package" 2>/dev/null)" == *"ok installed" ]] || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Make a virtual environment in $1, with a pip that knows dependency groups.
need_venv() {
  [ -x "$1/bin/pip" ] && return
  python3 -c "import ensurepip" 2>/dev/null || need_packages python3-venv
  python3 -m venv "$1"
  "$1/bin/pip" install --quiet --upgrade "pip>=25.1"
}

need_everything() {
  # Only rpy2 needs R to be there first, so the other Python packages are installed meanwhile.
  pip install --quiet --editable ".[plot,dask,causal]" --group test --group lint --group docs &
  local python_packages=$!
  need_packages r-base-core r-base-dev pandoc git \
    r-cran-{reticulate,testthat,knitr,rmarkdown,roxygen2,broom,generics,lintr,energy,hmisc,tibble,dplyr,survival} \
    r-cran-{zoo,xts,haven,vegan,bit64,data.table,units,hms,lubridate,withr,lme4,mass,survey}
  command -v Rscript >/dev/null || { echo "R is needed, and is not installed." >&2; exit 1; }
  wait "$python_packages"
  pip install --quiet --editable ".[r]"
}

# The tests start many processes, each of which would otherwise compile the package again.
unset PYTHONDONTWRITEBYTECODE
need_venv .venv
export PATH="$PWD/.venv/bin:$PATH" RETICULATE_PYTHON="$PWD/.venv/bin/python" MPLBACKEND=agg
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
