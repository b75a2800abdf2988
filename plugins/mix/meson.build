plugin_sources += files(
  'caption.c',
  'enums.c',
  'formats.c',
  'gstquadmix.c',
  'gstquadmixbase.c',
  'gstquadmixpad.c',
  'memory.c',
  'painter.c',
)
plugin_elements += 'quadmix'
