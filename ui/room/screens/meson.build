ui_sources += files(
  'connector.c',
  'desktop.c',
  'errand.c',
  'kms.c',
  'output.c',
  'player.c',
  'screen.c',
  'screens.c',
)
foreach name : ['gstreamer-rtsp-server-1.0', 'libdrm', 'x11']
  ui_deps += dependency(name, include_type: 'system')
endforeach
room_features += 'screens'
