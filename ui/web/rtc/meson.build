ui_sources += files('channel.c', 'ice.c', 'offer.c', 'opus.c', 'peer.c', 'repeater.c', 'resend.c',
  'rtc.c', 'visitor.c')
foreach name : ['gstreamer-sdp-1.0', 'gstreamer-webrtc-1.0']
  ui_deps += dependency(name, include_type: 'system')
endforeach
# First: Sofia-SIP exports a stun_message_length() too, and libnice crashes if it gets that one.
ui_deps = [dependency('nice').partial_dependency(link_args: true, links: true)] + ui_deps
room_features += 'rtc'
