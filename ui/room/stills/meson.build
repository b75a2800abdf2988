ui_sources += files(
  'album.c',
  'clerk.c',
  'job.c',
  'order.c',
  'projector.c',
  'seats.c',
  'stills.c',
  'view.c',
)
room_features += 'stills'
