package main

import (
	"io"

	"github.com/urfave/cli/v2"
)

func init() { register(completionCommand) }

// The scripts ask the program itself, so they never go out of date. Where it
// offers nothing, the shell completes file names.
const (
	bashCompletion = `_pipeline() {
  local word=${COMP_WORDS[COMP_CWORD]} offers=
  if ((COMP_CWORD == 1)); then
    offers=$("${COMP_WORDS[0]}" --generate-bash-completion 2>/dev/null)
  elif [[ $word == -* ]]; then
    offers=$("${COMP_WORDS[0]}" "${COMP_WORDS[1]}" - --generate-bash-completion 2>/dev/null)
  fi
  COMPREPLY=($(compgen -W "$offers" -- "$word"))
}
complete -o default -F _pipeline pipeline
`
	zshCompletion = "autoload -U +X bashcompinit && bashcompinit\n" + bashCompletion

	powershellCompletion = `Register-ArgumentCompleter -Native -CommandName pipeline -ScriptBlock {
  param($word, $line)
  $parts = @($line.CommandElements | ForEach-Object { "$_" })
  $offers = if ($parts.Count -eq 1 -or ($parts.Count -eq 2 -and $word)) { pipeline --generate-bash-completion }
    elseif ($word -like '-*') { pipeline $parts[1] - --generate-bash-completion }
  $offers | Where-Object { $_ -like "$word*" }
}
`
)

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Usage:     "print a shell's completion script",
		ArgsUsage: "bash|zsh|fish|powershell",
		Action:    printCompletion,
	}
}

func printCompletion(c *cli.Context) error {
	fishCompletion, err := c.App.ToFishCompletion()
	if err != nil {
		return err
	}
	scripts := map[string]string{
		"bash":       bashCompletion,
		"zsh":        zshCompletion,
		"fish":       fishCompletion,
		"powershell": powershellCompletion,
	}
	script, known := scripts[c.Args().First()]
	if !known || c.NArg() != 1 {
		return usagef("name one shell: bash, zsh, fish or powershell")
	}
	_, err = io.WriteString(c.App.Writer, script)
	return err
}

// completeFlags lists a command's flags for the scripts.
func completeFlags(c *cli.Context) {
	for _, flag := range c.Command.VisibleFlags() {
		_, _ = io.WriteString(c.App.Writer, "--"+nameOf(flag)+"\n")
	}
}
