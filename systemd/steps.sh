# shellcheck shell=sh
# The steps that install.sh and the package's scripts share.

config=/etc/mergebox/rig.yaml

# What install.sh puts where. Its units are not in /etc, so that they can be masked there.
script_home=/opt/mergebox
script_command=/usr/local/bin/mergebox
script_units=/usr/local/lib/systemd/system
script_modules=/etc/modules-load.d/mergebox.conf
script_rules=/etc/udev/rules.d/60-mergebox.rules

has_systemd() { [ -d /run/systemd/system ]; }

has_config() { [ -e "$config" ] || [ -L "$config" ]; }

has_script_install() { [ -L "$script_home/current" ]; }

add_user() {
    # The unit cannot start without its groups, and a system with no udev may lack some.
    for group in audio dialout input gpio; do
        groupadd --system --force "$group"
    done
    id mergebox >/dev/null 2>&1 ||
        useradd --system --gid audio --home-dir /var/lib/mergebox --shell /usr/sbin/nologin mergebox
    usermod --append --groups gpio mergebox
    # systemd cannot make this later, if the root is then read-only.
    install -d -o mergebox -g audio /var/lib/mergebox
}

remove_user() {
    id mergebox >/dev/null 2>&1 || return 0
    # The next user to be made may get its number.
    rm -rf /dev/shm/mergebox-"$(id -u mergebox)"-* /run/mergebox /run/mergebox-card
    [ ! -d "${config%/*}" ] || chown -RhP --from=mergebox root "${config%/*}"
    userdel mergebox || echo "The user mergebox is kept." >&2
}

# An edit replaces the config by renaming a new file, so it is the folder that must be writable.
allow_edits() { chown mergebox "${config%/*}"; }

apply_udev_rules() {
    [ -S /run/udev/control ] || return 0
    { udevadm control --reload && udevadm trigger --subsystem-match=gpio; } ||
        echo "Buttons and LEDs on the pins will work after a reboot." >&2
}

# Or at the next boot we might take the port first. In a chroot, the listeners are not this system's.
leave_port_80_to_its_owner() {
    has_systemd || return 0
    ! systemctl --quiet is-active mergebox.socket || return 0
    grep -Eqs '^ *[0-9]+: [0-9A-F]+:0050 [0-9A-F]+:0000 0A ' /proc/net/tcp /proc/net/tcp6 || return 0
    systemctl --quiet mask mergebox.socket
    echo "Another program listens on port 80, so mergebox.socket is masked and the panel is not there."
    echo "Once the port is free: sudo systemctl unmask mergebox.socket; sudo systemctl restart mergebox"
}

unmask_port_80() {
    [ "$(readlink /etc/systemd/system/mergebox.socket)" != /dev/null ] ||
        rm /etc/systemd/system/mergebox.socket
}

# Up to 0.3.0 install.sh put its unit in /etc, where it would hide any other.
remove_released_unit() {
    ! grep -qs "^ExecStart=$script_home/" /etc/systemd/system/mergebox.service ||
        rm /etc/systemd/system/mergebox.service
}

# The config, the state and the user stay.
remove_script_install() {
    for unit in /etc/systemd/system/mergebox.service "$script_units"/mergebox*; do
        [ -f "$unit" ] || continue
        ! has_systemd || systemctl stop "${unit##*/}"
        systemctl --quiet disable "${unit##*/}"
    done
    remove_released_unit
    rm -rf "$script_home" "$script_command" "$script_units"/mergebox* "$script_modules" "$script_rules"
}
