foreach area : ['api', 'attendant', 'board', 'console', 'devices', 'guests', 'launch', 'line',
    'media', 'phones', 'program', 'record', 'room', 'screens', 'sound']
  subdir(area)
endforeach
