# shellcheck shell=sh
# Makes a machine of its own for agetty, login and sulogin. It must run in new mount and PID namespaces.
# Root's password is "open sesame". Each refusal by PAM adds a line to the file "failures".
set -eu
[ $$ = 1 ]

# shellcheck disable=SC2034 # for the commands that follow this file
terminal=$(tty) || :
hash=$(openssl passwd -6 'open sesame')
mkdir dev locales
mount -t tmpfs none dev
mkdir dev/pts
mount --bind /dev/pts dev/pts
ln -s pts/ptmx dev/ptmx
for device in null zero urandom tty; do
	: >"dev/$device"
	mount --bind "/dev/$device" "dev/$device"
done
mount --rbind dev /dev
for folder in /etc /run /var/log; do
	mount -t tmpfs none "$folder"
done

echo "root:x:0:0::$HOME:/bin/sh" >/etc/passwd
echo "root:$hash:19000:0:99999:7:::" >/etc/shadow
echo root:x:0: >/etc/group
: >/etc/login.defs
echo 127.0.0.1 localhost >/etc/hosts
mkdir /etc/pam.d
echo "echo failure >>$HOME/failures" >count
cat >/etc/pam.d/login <<END
auth [success=2 default=ignore] pam_unix.so nodelay
auth optional pam_exec.so /bin/sh $HOME/count
auth requisite pam_deny.so
auth required pam_permit.so
account required pam_unix.so
session required pam_permit.so
END
cp /etc/pam.d/login /etc/pam.d/remote

# The translations need a locale of that name, but none of its rules.
speak() {
	ln -s /usr/lib/locale/C.utf8 "locales/$1.UTF-8"
	export LOCPATH="$HOME/locales" LANG="$1.UTF-8"
}

: >ready
