ui_sources += files(
  'codecs.c',
  'events.c',
  'feature.c',
  'meeting.c',
  'relay.c',
  'room.c',
  'station.c',
  'views.c',
)
room_features += ['meeting', 'codecs', 'views', 'relay']

# First, so that a room that is running already is noticed before any file is made.
subdir('control')
subdir('door')
subdir('stations')
subdir('sound')
subdir('screens')
subdir('record')
subdir('stills')
subdir('pan')
subdir('alarm')
subdir('archive')
