plugin_sources += files(
  'camerastage.c',
  'conductor.c',
  'gstquadmeeting.c',
  'gstquadmeetingpad.c',
  'stages.c',
  'stations.c',
  'structures.c',
  'wiring.c',
)
plugin_elements += 'quadmeeting'
