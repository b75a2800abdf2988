# These need no pipeline, and are also tested on their own.
source_logic = files('arrivals.c', 'cameramode.c', 'secrets.c', 'timeline.c')

plugin_sources += source_logic + files(
  'composite.c',
  'connection-pipeline.c',
  'connection-streams.c',
  'connection.c',
  'doze.c',
  'feed.c',
  'gstquadcard.c',
  'gstquadsampler.c',
  'gstquadsrc.c',
  'gstquadsrcpad.c',
  'hardware.c',
  'intake.c',
  'location.c',
)
plugin_elements += 'quadsrc'
