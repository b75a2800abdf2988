foreach area : ['attendant', 'board', 'devices', 'launch', 'line', 'media', 'phones', 'program',
    'record', 'room', 'screens', 'sound']
  subdir(area)
endforeach
