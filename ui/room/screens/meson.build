ui_sources += files(
  'cable.c',
  'composite.c',
  'connector.c',
  'desktop.c',
  'file.c',
  'kms.c',
  'output.c',
  'player.c',
  'rtsp-port.c',
  'rtsp.c',
  'screen.c',
  'screens.c',
  'srt.c',
  'url.c',
)
foreach name : ['gstreamer-rtsp-server-1.0', 'libdrm', 'x11']
  ui_deps += dependency(name, include_type: 'system')
endforeach
room_features += 'screens'
