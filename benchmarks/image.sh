#!/bin/sh
# Build the image without a Docker engine, and run its own command and health check: twice on one volume, as another
# user, and read-only.
# Usage, as root: sh benchmarks/image.sh BASE_IMAGE
set -eu
export BUILDAH_ISOLATION=chroot
buildah="buildah --storage-driver vfs"
$buildah bud --format docker --pull-never --build-arg BASE="$1" -t localhost/momentscope .
container=$($buildah from --pull-never localhost/momentscope)
folder=$(mktemp -d)
trap '$buildah rm "$container" >/dev/null; rm -r "$folder"' EXIT
$buildah inspect --type image localhost/momentscope >"$folder/image.json"
.venv/bin/python -m benchmarks.image "$container" "$folder"
