#!/bin/bash
# Builds the image and drives it with Chromium, with no Docker engine and no image registry.
# Run it as root on Debian, with buildah, debootstrap, iproute2 and chromium installed:
#
#     deploy/check-image.sh [folder to work in]
#
# $PYTHON must have the test extra. With qemu-user-static, it also tries an older CPU.
set -euo pipefail
cd "$(dirname "$0")/.."

folder=$(realpath -m "${1:-/tmp/voterviz-image}")
mkdir -p "$folder"
export STORAGE_DRIVER=vfs BUILDAH_ISOLATION=chroot CONTAINERS_STORAGE_CONF=$folder/storage.conf
cat >"$CONTAINERS_STORAGE_CONF" <<END
[storage]
driver = "vfs"
graphroot = "$folder/storage"
runroot = "$folder/run"
END

# A minimal Debian with Python stands in for the official base image.
if ! buildah inspect --type image stand-in >/dev/null 2>&1; then
    if [ ! -x "$folder/rootfs/usr/bin/python3" ]; then
        mirror=$(apt-get indextargets --format '$(REPO_URI)' | grep -v security | sed -n 1p)
        debootstrap --variant=minbase --include=python3-venv,ca-certificates \
            bookworm "$folder/rootfs" "$mirror"
    fi
    rm -f "$folder"/rootfs/var/cache/apt/archives/*.deb
    base=$(buildah from scratch)
    buildah add --quiet "$base" "$folder/rootfs" /
    buildah config --env PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$base"
    buildah commit --quiet --rm "$base" stand-in
fi

buildah bud --pull-never --format docker --build-arg BASE=localhost/stand-in \
    --volume /etc/ssl/certs:/etc/ssl/certs:ro --tag voterviz .
buildah images voterviz

container=$(buildah from --pull-never voterviz)
trap 'buildah rm "$container" >/dev/null; buildah rmi --prune >/dev/null' EXIT

# The container and the browser share a network that has nothing in it but loopback.
VOTERVIZ_CONTAINER=$container unshare --net bash -ec '
    ip link set lo up
    "$0" -m pytest -v -s --tb=short tests/browser/test_deploy_image.py' "${PYTHON:-python}"
