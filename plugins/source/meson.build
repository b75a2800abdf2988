# These need no pipeline, and are also tested on their own.
source_logic = files('gstquadcameramode.c', 'gstquadsecrets.c', 'gstquadtimeline.c')

plugin_sources += source_logic + files(
  'gstquadconnection.c',
  'gstquadfeed.c',
  'gstquadintake.c',
  'gstquadlocation.c',
  'gstquadsrc.c',
  'gstquadsrcpad.c',
)
plugin_elements += 'quadsrc'
