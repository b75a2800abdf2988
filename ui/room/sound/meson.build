ui_sources += files(
  'aligner.c',
  'capture.c',
  'chime.c',
  'cleaner.c',
  'dsp.c',
  'prompter.c',
  'reference.c',
  'sound.c',
  'speaker.c',
)
ui_deps += dependency('gstreamer-fft-1.0', include_type: 'system')
room_features += ['sound', 'chime']
