# Runs the solver $1 on the file $2. Then it waits for its own standard input to close, which it does however the
# verifier ends, and kills all that the solver started.

{ sh -c "$1 \"\$1\"" solver "$2" < "$2" || echo "exit status $?" >&2; } &
exec > /dev/null 2>&1
read -r _
rm -f "$2"

children() {
  if [ -r "/proc/$$/status" ]; then
    grep -l "^PPid:[[:space:]]*$1\$" /proc/[0-9]*/status | cut -d / -f 3
  else
    pgrep -P "$1"
  fi
}

# A signal to this process group would miss those that have their own, as under `timeout`. A process that is
# stopped starts no more children while they are listed.
end_descendants() {
  for child in $(children "$1"); do
    kill -s STOP "$child" && end "$child"
  done
}

end() {
  end_descendants "$1"
  kill -s KILL "$1"
}

# A process that ends by itself during the first pass leaves its children to this one.
end_descendants $$
end_descendants $$
kill -s KILL 0
