foreach name : ['gnutls', 'libcrypt']
  ui_deps += dependency(name, include_type: 'system')
endforeach
ui_sources += files(
  'access.c',
  'certificate.c',
  'download.c',
  'gallery.c',
  'keys.c',
  'lane.c',
  'listener.c',
  'meter.c',
  'metrics.c',
  'openapi.c',
  'password.c',
  'recordings.c',
  'reply.c',
  'routes.c',
  'sessions.c',
  'site.c',
  'sockets.c',
  'stills.c',
  'stream.c',
  'web.c',
)
room_features += 'web'
