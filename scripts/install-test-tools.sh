#!/usr/bin/env bash
# Installs the programs that the tests drive. Where apt is missing or out of reach, names them instead.
set -euo pipefail

missing=()
need() { # need PACKAGES COMMAND...: note the Debian packages unless the command succeeds
    local packages=$1
    shift
    # shellcheck disable=SC2206
    "$@" >/dev/null 2>&1 || missing+=($packages)
}
has_r_package() { Rscript -e "stopifnot(requireNamespace('$1'))"; }
has_browser() { [ -n "${LBREPORT_CHROMIUM:-}" ] || command -v chromium || command -v chromium-browser || command -v google-chrome; }
can_build_rpy2() { R CMD config --ldflags && { ! command -v dpkg || dpkg -s r-base-dev; }; }

need "r-base-core r-base-dev" can_build_rpy2
need r-cran-survival has_r_package survival
need r-cran-survey has_r_package survey
need r-cran-boot has_r_package boot
need r-cran-fitdistrplus has_r_package fitdistrplus
need "chromium fonts-dejavu-core" has_browser
need "texlive-latex-base texlive-latex-recommended" kpsewhich booktabs.sty
has_office() { command -v soffice && { ! command -v dpkg || dpkg -s "$1"; }; }
need libreoffice-writer has_office libreoffice-writer
need libreoffice-calc has_office libreoffice-calc

[ ${#missing[@]} -eq 0 ] && exit 0

as_root=()
[ "$(id -u)" -eq 0 ] || as_root=(sudo)
if ! command -v apt-get >/dev/null || { [ ${#as_root[@]} -gt 0 ] && ! command -v sudo >/dev/null; }; then
    echo "Some tests need programs that are missing, and will be skipped. In Debian's names: ${missing[*]}"
    echo "That is R with survival, survey, boot and fitdistrplus; Chromium; LaTeX with booktabs; and LibreOffice."
    exit 0
fi
echo "The tests need these system packages, which apt will now install: ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
