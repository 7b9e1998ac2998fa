#!/usr/bin/env bash
# Installs mergebox from this checkout as a system service, or upgrades it.
set -euo pipefail
trap 'exit 130' INT
umask 022

checkout=$(realpath "$(dirname "$0")/..")
# shellcheck source=systemd/steps.sh
. "$checkout/systemd/steps.sh"
home=$script_home
command=$script_command
socket=/run/mergebox/control.sock
panel_line='http: {listen: "0.0.0.0:9863", edit: true}'

usage() {
    cat <<EOF
Usage: sudo $0 [--panel] [--plain] [--rtmidi] | --uninstall

Installs or upgrades mergebox, and starts it. $config is never overwritten.

  --panel      let phones on the network play and edit the rig, and print the panel's link
  --plain      do not compile mergebox: it installs sooner, and routes more slowly
  --rtmidi     also build python-rtmidi where it has no wheel, for driver: rtmidi
  --uninstall  remove mergebox, but keep its config and saved state
EOF
}

fail() {
    echo "$*" >&2
    exit 1
}

is_installed() { [[ $(dpkg-query -Wf '${db:Status-Status}' "$1" 2>/dev/null) == installed ]]; }

install_packages() {
    local wanted=(python3-venv alsa-utils) missing=() package
    [[ -n $plain ]] || wanted+=(gcc libc6-dev python3-dev)
    # uvloop and gpiod have no wheel for 32-bit ARM.
    [[ $(getconf LONG_BIT) == 64 && -z $extras ]] || wanted+=(build-essential python3-dev libffi-dev)
    [[ -z $extras ]] || wanted+=(pkg-config libasound2-dev)
    for package in "${wanted[@]}"; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends "${missing[@]}"
}

# /tmp may be in memory, of which a Pi Zero 2 has little.
pip_install() {
    MERGEBOX_PURE=$1 TMPDIR=/var/tmp nice "$release/bin/pip" install --quiet --progress-bar off \
        --log "$release/install.log" --disable-pip-version-check "${checkout}[gpio$extras]"
}

first_config() {
    cat "$checkout/config/auto.yaml"
    [[ -z $panel ]] || printf '\n%s\n%s\n' \
        "# A phone on the network can play and edit this rig, with the link from \`mergebox panel\`." \
        "$panel_line"
}

# Each release gets a venv of its own, so a failed upgrade leaves the old one playing.
install_release() {
    mkdir -p "$home"
    release=$(mktemp -d "$home/release-XXXXXX")
    trap 'rm -rf "$release"' EXIT
    chmod 755 "$release"
    /usr/bin/python3 -m venv "$release"
    [[ -n $plain ]] || cat <<EOF
Compiling mergebox. That takes 2 minutes on a PC, and may take 10 on a Pi 4 and 40 on a Pi Zero 2.
A mergebox that is running plays on meanwhile. To skip it, press Ctrl-C and add --plain.
EOF
    # It is tried again as plain Python, in case mypyc itself cannot be installed here.
    pip_install "$plain" || { [[ -z $plain ]] && pip_install 1; } || fail "Nothing was changed."
    [[ -n $plain ]] || compgen -G "$release/lib/*/site-packages/router/*.so" >/dev/null ||
        echo "Compiling failed, so it will run as plain Python. See $home/current/install.log." >&2
    ! has_config || had_config=1
    [[ -n $had_config ]] || install -D -m 644 <(first_config) "$config"
    "$release/bin/mergebox" check "$config" >/dev/null ||
        fail "Nothing was changed. Mend $config, and run this again."
    sync
    ln -sfn "$release" "$home/next"
    mv -T "$home/next" "$home/current"
    trap - EXIT
    ln -sfn "$home/current/bin/mergebox" "$command"
}

install_service() {
    local unit
    add_user
    [[ -z $panel ]] || allow_edits
    [[ -e $script_units/mergebox.socket ]] || leave_port_80_to_its_owner
    install -D -m 644 "$checkout/systemd/modules.conf" "$script_modules"
    install -D -m 644 "$checkout/systemd/60-mergebox.rules" "$script_rules"
    apply_udev_rules
    install -D -m 644 -t "$script_units" "$checkout"/systemd/*.{service,socket}
    remove_released_unit
    for unit in "$script_units"/mergebox*; do
        ! grep -qx '\[Install]' "$unit" || systemctl --quiet --no-reload reenable "${unit##*/}"
    done
    if has_systemd; then
        systemctl daemon-reload
        systemctl restart mergebox || fail "It did not start. See: journalctl -u mergebox"
    fi
    find "$home" -maxdepth 1 -name 'release-*' ! -path "$release" -exec rm -rf {} +
    sync
}

show_panel() {
    local link
    echo
    if has_systemd && link=$("$command" panel --socket "$socket" 2>&1) &&
        [[ $link == *token=* && $link != *'Only this machine'* ]]; then
        echo "$link"
        [[ $link == *--new-token* ]] ||
            echo "To edit the rig there too, add \`edit: true\` under http: in $config."
    elif [[ -z $had_config ]]; then
        echo "${link:-The daemon does not run yet.}"
        echo "To print the panel's link later, run: mergebox panel"
    else
        cat <<EOF
Your config was left as it is. To play and edit the rig from a phone, add this line to it, in the
place of any http: that it has. Then run mergebox reload, and mergebox panel --new-token.

$panel_line
EOF
    fi
}

uninstall() {
    remove_script_install
    unmask_port_80
    ! has_systemd || systemctl daemon-reload
    remove_user
    echo "mergebox is removed. /etc/mergebox and /var/lib/mergebox are kept."
}

extras='' plain='' panel='' had_config=''
[[ ${MERGEBOX_PURE:-0} == 0 ]] || plain=1
for option; do
    case "$#:$option" in
        1:--uninstall) ;;
        *:--panel) panel=1 ;;
        *:--plain) plain=1 ;;
        *:--rtmidi) extras=,rtmidi ;;
        *:-h | *:--help) usage; exit ;;
        *) usage >&2; exit 2 ;;
    esac
done
((EUID == 0)) || fail "This needs root. Run: sudo $0 $*"
! is_installed mergebox ||
    fail "mergebox is installed as a package. To use this script, first run: sudo apt remove mergebox"

if [[ ${1:-} == --uninstall ]]; then
    uninstall
else
    install_packages
    install_release
    install_service
    echo "$("$command" --version) is installed. Its config is $config."
    echo "Plug your devices in, and try: mergebox status, or mergebox doctor"
    [[ -z $panel ]] || show_panel
fi
