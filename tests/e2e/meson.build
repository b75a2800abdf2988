foreach area : ['alarm', 'api', 'archive', 'attendant', 'board', 'calibrate', 'codecs', 'console',
    'devices', 'guests', 'launch', 'line', 'manual', 'media', 'pan', 'phones', 'premises', 'program',
    'record', 'room', 'screens', 'sound', 'stills']
  subdir(area)
endforeach
