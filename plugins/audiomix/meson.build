plugin_sources += files(
  'gstquadaudioconvert.c',
  'gstquadaudiofeed.c',
  'gstquadaudiomix.c',
  'gstquadaudiomixing.c',
  'gstquadaudiomixpad.c',
  'gstquadaudiooutput.c',
  'gstquadaudioreturnpad.c',
  'gstquadaudiovolume.c')
plugin_elements += 'quadaudiomix'
