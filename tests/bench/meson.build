subdir('audio')
subdir('dtmf')
subdir('video')
