# shellcheck shell=bash
# Completion for leastaction and leastaction-server, read from their own --help.
_leastaction() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} command=("$1") choices
  if [[ $1 != *-server ]] && ((COMP_CWORD > 1)); then
    command+=("${COMP_WORDS[1]}")
  fi
  local help
  help=$("${command[@]}" --help 2>/dev/null)
  if [[ $word == -* ]]; then
    choices=$(grep -oE '^ +(-.,)?--[a-z-]+' <<<"$help" | grep -oE -- '--[a-z-]+')
  elif [[ $before == --* ]]; then
    choices=$(grep -E -- "^ +$before .*\{" <<<"$help" | sed 's/.*{\(.*\)}.*/\1/; y/,/ /')
  elif [[ $1 != *-server ]] && ((COMP_CWORD == 1)); then
    choices=$(grep -oE '^  [a-z]+' <<<"$help")
  fi
  mapfile -t COMPREPLY < <(compgen -W "${choices:-}" -- "$word")
}
complete -o default -F _leastaction leastaction leastaction-server
