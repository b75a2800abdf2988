subdir('audio')
subdir('video')
