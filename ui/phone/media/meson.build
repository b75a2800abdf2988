ui_sources += files(
  'coder.c',
  'crypto.c',
  'decoder.c',
  'earpiece.c',
  'encoder.c',
  'events.c',
  'feature.c',
  'info.c',
  'latch.c',
  'media.c',
  'mouthpiece.c',
  'payload.c',
  'presses.c',
  'sdp-read.c',
  'sdp-write.c',
  'sender.c',
  'sorter.c',
  'splicer.c',
  'transport.c',
)
foreach name : ['gstreamer-rtp-1.0', 'libsrtp2']
  ui_deps += dependency(name, include_type: 'system')
endforeach
room_features += 'media'
