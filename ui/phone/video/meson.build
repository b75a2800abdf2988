ui_sources += files('feedback.c', 'fmtp.c', 'session.c', 'video.c')
ui_deps += dependency('gstreamer-rtp-1.0', include_type: 'system')
