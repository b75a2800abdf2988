ui_sources += files(
  'figure.c',
  'rooms.c',
  'script.c',
  'shapes.c',
  'station.c',
  'voice.c',
)
