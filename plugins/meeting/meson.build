plugin_sources += files(
  'conductor.c',
  'gstquadmeeting.c',
  'gstquadmeetingpad.c',
  'stages.c',
  'startgate.c',
  'structures.c',
  'wiring.c',
)
plugin_elements += 'quadmeeting'
