foreach name : ['gnutls', 'libcrypt']
  ui_deps += dependency(name, include_type: 'system')
endforeach
ui_sources += files(
  'access.c',
  'certificate.c',
  'keys.c',
  'listener.c',
  'password.c',
  'reply.c',
  'routes.c',
  'sessions.c',
  'site.c',
  'state-folder.c',
  'stream.c',
  'web.c',
)
room_features += 'web'
