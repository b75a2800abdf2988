ui_sources += files(
  'commentary.c',
  'complete.c',
  'ctl.c',
  'demo.c',
  'devices.c',
  'mix.c',
  'options.c',
  'run.c',
  'service.c',
  'show.c',
  'sources.c',
  'status.c',
)
