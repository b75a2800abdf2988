#compdef quadmeet
# The program knows the words; where it has none, files are offered.

local candidates

if candidates=$(${(Q)~words[1]} __complete "${(@Q)words[2,CURRENT-1]}" "$PREFIX" 2>/dev/null); then
  compadd -M 'm:{a-z}={A-Z}' -- ${(f)candidates}
else
  compset -P '--*='
  _files
fi
