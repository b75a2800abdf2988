ui_deps += dependency('libsoup-3.0', include_type: 'system')

subdir('pages')
subdir('invite')
# Before the server, so that no more sockets come when it stops.
subdir('rtc')
subdir('server')
