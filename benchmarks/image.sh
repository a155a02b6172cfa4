#!/bin/sh
# Build the image without a Docker engine, run its own command and health check, and restart it on one volume.
# Usage, as root: sh benchmarks/image.sh BASE_IMAGE
set -eu
export BUILDAH_ISOLATION=chroot
buildah="buildah --storage-driver vfs"
$buildah bud --format docker --pull-never --build-arg BASE="$1" -t localhost/momentscope .
container=$($buildah from --pull-never localhost/momentscope)
volume=$(mktemp -d)
chown 10001 "$volume"
trap '$buildah rm "$container" >/dev/null; rm -r "$volume"' EXIT
$buildah inspect --type image localhost/momentscope >"$volume/image.json"
.venv/bin/python -m benchmarks.image "$container" "$volume"
