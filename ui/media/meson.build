ui_sources += files(
  'branch.c',
  'clip.c',
  'cutoff.c',
  'elements.c',
  'encoder.c',
  'feed.c',
  'outlet.c',
  'probe.c',
  'recording.c',
  'runner.c',
  'tap.c',
  'window.c',
)
