fs = import('fs')
datadir = get_option('datadir')
docdir = datadir / 'doc' / 'quadmeet'
facts = {
  'BINDIR': get_option('prefix') / get_option('bindir'),
  'DOCDIR': get_option('prefix') / docdir,
  'VERSION': meson.project_version(),
}

configure_file(input: 'systemd/quadmeet@.service.in', output: '@BASENAME@', configuration: facts,
  install_dir: 'lib/systemd/system')
install_data('systemd/sysusers.conf', rename: 'quadmeet.conf', install_dir: 'lib/sysusers.d')
install_data('systemd/tmpfiles.conf', rename: 'quadmeet.conf', install_dir: 'lib/tmpfiles.d')

install_data('completion/quadmeet.bash', install_dir: datadir / 'bash-completion/completions')
# Debian's zsh does not look in /usr/share/zsh/site-functions.
vendor = get_option('prefix') == '/usr' and fs.exists('/etc/debian_version')
install_data('completion/quadmeet.zsh', rename: '_quadmeet',
  install_dir: datadir / 'zsh' / (vendor ? 'vendor-completions' : 'site-functions'))

install_man(configure_file(input: 'quadmeet.1.in', output: '@BASENAME@', configuration: facts))
install_subdir('examples', install_dir: docdir)
install_subdir('../docs', install_dir: docdir, strip_directory: true)
