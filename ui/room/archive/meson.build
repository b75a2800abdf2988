ui_sources += files(
  'archive.c',
  'archivist.c',
  'camera.c',
  'catalogue.c',
  'claim.c',
  'cue.c',
  'entry.c',
  'files.c',
  'intake.c',
  'keys.c',
  'ledger.c',
  'listing.c',
  'preroll.c',
  'store.c',
  'take.c',
)
room_features += 'archive'
