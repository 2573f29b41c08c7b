# Usage: symbols.sh NM HEADER SHARED STATIC
# Both libraries export exactly the functions of the header, and neither can print or abort.
set -eu
nm=$1 header=$2 shared=$3 static=$4

declared=$(sed -n 's/^FASTREL_API .*\(fastrel_[a-z_]*\)(.*/\1/p' "$header" | sort)
for listing in "$("$nm" -D --defined-only "$shared")" "$("$nm" -g --defined-only "$static")"; do
    exported=$(echo "$listing" | awk 'NF == 3 && $3 !~ /^__odr_asan/ { print $3 }' | sort)
    if [ -z "$declared" ] || [ "$exported" != "$declared" ]; then
        printf 'exported:\n%s\nbut declared:\n%s\n' "$exported" "$declared"
        exit 1
    fi
done
needed=$("$nm" -u "$static")
! echo "$needed" | grep -Ew '_*(abort|exit|assert_fail|v?f?printf(_chk)?|f?puts|putchar|fwrite|perror)'
