ui_deps += dependency('sofia-sip-ua-glib', include_type: 'system')

subdir('media')
subdir('video')
# Before the line, so that its callers have gone when it stops.
subdir('attendant')
subdir('line')
# After the line, so that its call has ended when that stops.
subdir('alert')
