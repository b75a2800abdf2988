ui_sources += files('channel.c', 'ice.c', 'offer.c', 'opus.c', 'peer.c', 'repeater.c', 'rtc.c',
  'visitor.c')
foreach name : ['gstreamer-sdp-1.0', 'gstreamer-webrtc-1.0']
  ui_deps += dependency(name, include_type: 'system')
endforeach
room_features += 'rtc'
