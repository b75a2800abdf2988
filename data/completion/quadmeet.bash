# shellcheck shell=bash
# Bash completion for quadmeet. The program knows the words; where it has none, files are offered.

_quadmeet() {
  local typed=() word candidate i

  # Bash splits --room=NAME at the sign, and leaves quotes and backslashes in.
  for ((i = 1; i <= COMP_CWORD; i++)); do
    word=${COMP_WORDS[i]//[\\\"\']/}
    [[ $word == = && $i -lt $COMP_CWORD ]] || typed+=("${word/#=/}")
  done
  word=${typed[-1]}

  COMPREPLY=()
  if ! candidate=$("${1/#\~/$HOME}" __complete "${typed[@]}" 2>/dev/null); then
    compopt -o default 2>/dev/null
    return 0
  fi
  while IFS= read -r candidate; do
    [[ $candidate && ${candidate,,} == "${word,,}"* ]] || continue
    case ${COMP_WORDS[COMP_CWORD]} in
      \'*) candidate=${candidate//\'/\'\\\'\'} ;;
      \"*) [[ $candidate != *[\"\$\`\\!]* ]] || continue ;;
      *) printf -v candidate %q "$candidate" ;;
    esac
    COMPREPLY+=("$candidate")
  done <<<"$candidate"
}

complete -F _quadmeet quadmeet
