#!/bin/sh
# Installs Chromium, redis-server and nginx if they are missing. The argument is the virtual environment's bin folder.
set -eu

has() { command -v "$1" >/dev/null 2>&1; }

install() {
    if has apt-get; then
        as_root=""
        [ "$(id -u)" = 0 ] || as_root=sudo
        $as_root apt-get update -qq
        $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
    elif has brew && [ "$1" != chromium ]; then
        brew install "${1%%-*}"
    else
        echo "Please install $1 with your package manager." >&2
        return 1
    fi
}

has redis-server || install redis-server
has nginx || [ -x /usr/sbin/nginx ] || install nginx-light
if [ -z "${CHROMIUM:-}" ] && ! has chromium && ! has chromium-browser; then
    # Ubuntu's chromium package is only a pointer to a snap, so Playwright's own build is used outside Debian.
    if grep -qs '^ID=debian' /etc/os-release; then
        install chromium fonts-dejavu-core
    else
        "$1/playwright" install --with-deps chromium
    fi
fi
