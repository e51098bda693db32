package dev.flowlake.cli.output;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.beam.sdk.annotations.Internal;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The mixin through which a command prints: results to standard output, the rest to error. */
@Internal
public final class Output implements TableOutput {
  /** The exit status of a command that did its work, but for some files, rules, windows or rows. */
  public static final int PARTLY_FAILED = 3;

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  @Option(names = "--json", description = "Print a JSON object, or JSON Lines for a list.")
  private boolean json;

  @Option(names = "--verbose", description = "Show the engines' logs and stack traces.")
  @SuppressWarnings("UnusedVariable") // Main looks for it before the options are parsed.
  private boolean verbose;

  public boolean isJson() {
    return json;
  }

  public Terminal out() {
    return (Terminal) command.commandLine().getOut();
  }

  public Terminal err() {
    return (Terminal) command.commandLine().getErr();
  }

  @Override
  public void summary(Map<String, ?> fields, String text) {
    out().say(json ? Json.write(fields) : text);
  }

  @Override
  public RowPrinter list(String... columns) {
    return list(RowPrinter.Format.TABLE, List.of(columns));
  }

  /** Starts a list in a format of the user's choice, over which {@code --json} wins. */
  public RowPrinter list(RowPrinter.Format format, List<String> columns) {
    return RowPrinter.open(json ? RowPrinter.Format.JSON : format, columns, out());
  }

  @Override
  public void note(String message) {
    err().say(message);
  }

  @Override
  public void warn(String message) {
    err().say("warning: " + message);
  }

  /** What to throw for wrong usage, which is exit status 2. */
  public ParameterException wrongUsage(String message) {
    return new ParameterException(command.commandLine(), message);
  }

  /** Such as {@code 1 file} or {@code 1,200 files}. */
  public static String count(long number, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", number, noun, number == 1 ? "" : "s");
  }
}
