ui_sources += files(
  'alarm.c',
  'commands.c',
  'display.c',
  'guard.c',
  'memory.c',
  'sensor.c',
  'tuning.c',
)
room_features += 'alarm'
