plugin_sources += files(
  'caption.c',
  'formats.c',
  'gstquadmix.c',
  'gstquadmixbase.c',
  'gstquadmixpad.c',
  'painter.c',
  'vacancy.c',
)
plugin_elements += 'quadmix'
