ui_sources += files(
  'album.c',
  'clerk.c',
  'order.c',
  'projector.c',
  'seats.c',
  'stills.c',
  'view.c',
)
room_features += 'stills'
