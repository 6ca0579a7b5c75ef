#!/usr/bin/env bash
# Checks that dependencies in the tree at $1 point one way, by what each file includes:
#
#     mpi -> cli -> lua, book, check -> pricing -> core        plugins -> the plugin header
set -euo pipefail
cd "$1"

# The public headers, under rhoflux/, that each folder may include.
user='rhoflux|base|context|spec|solve|price|batch'
plugin='base|plugin|plugin/[a-z_]+'
declare -A public=(
    [plugins]=$plugin
    [core]="$plugin|core|context|spec|batch"
    [pricing]="$plugin|$user|core"
    [check]="$plugin|$user|core"
    [book]="$plugin|$user|book"
    [lua]="$plugin|$user"
    [cli]="$plugin|$user|book"
    [mpi]="$plugin|$user|book"
)

# The other folders whose own headers each may include.
declare -A below=([cli]='lua|book|check' [mpi]='cli|lua|book')

# The libraries that only some folders may include.
declare -A owners=(
    [lua.h]='lua|cli|mpi' [lauxlib.h]='lua|cli|mpi' [lualib.h]='lua|cli|mpi'
    [mpi.h]=mpi [klu.h]=plugins [csv.h]=book [jansson.h]='book|lua'
)

faults=0
fault() {
    echo "$1" >&2
    faults=$((faults + 1))
}

# The top folder of the header that FILE includes as "NAME": beside it, or else in any folder.
home_of() {
    local file=$1 name=$2 path
    for path in "${file%/*}/$name" "${file%%/*}/$name" "$name" */"$name"; do
        if [[ -f $path ]]; then
            path=$(realpath --relative-to=. "$path")
            echo "${path%%/*}"
            return
        fi
    done
    echo "${file%%/*}"
}

check_include() {
    local file=$1 line=$2 name=$3 layer=${1%%/*} home
    if [[ $name == rhoflux/* ]]; then
        if [[ ! $name =~ ^rhoflux/(${public[$layer]})\.h$ ]]; then
            fault "$file:$line: $layer/ may not include $name"
        fi
    elif [[ -n ${owners[${name##*/}]:-} ]]; then
        if [[ ! $layer =~ ^(${owners[${name##*/}]})$ ]]; then
            fault "$file:$line: $name belongs in ${owners[${name##*/}]}, not in $layer/"
        fi
    else
        home=$(home_of "$file" "$name")
        if [[ ! $home =~ ^($layer|${below[$layer]:-$layer})$ ]]; then
            fault "$file:$line: $layer/ may not include $name of $home/"
        fi
    fi
}

while IFS=: read -r file line text; do
    name=${text#*[<\"]}
    check_include "$file" "$line" "${name%%[>\"]*}"
done < <(grep -rsn --include='*.[ch]' -E '^\s*#\s*include\s*[<"]' "${!public[@]}")

# The core names no scheme, model or payoff.
for source in plugins/*/*.c; do
    name=$(basename "$source" .c)
    if [[ $name == *[_0-9]* ]] && found=$(grep -rnE "^[^*]*\"$name\"" core); then
        fault "${found%%$'\n'*}: the core names the plugin $name"
    fi
done

((faults == 0))
