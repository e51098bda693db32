package dev.flowlake.detect;

import dev.flowlake.delta.Snapshot;
import dev.flowlake.derive.Derivation;
import dev.flowlake.derive.DeriveJob;
import dev.flowlake.derive.DeriveSummary;
import dev.flowlake.derive.WindowQuery;
import dev.flowlake.error.FlowlakeException;
import dev.flowlake.run.RunStatus;
import dev.flowlake.table.Table;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.beam.sdk.annotations.Internal;
import org.apache.beam.sdk.options.PipelineOptions;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a derived table of the findings of some rules, and sends an alert for each new one. For one
 * thread.
 */
@Internal
public final class DetectJob {
  private static final int MOST_TRIES_OF_BOUNDED_RUN = 4;
  private static final Duration LONGEST_REST_OF_BOUNDED_RUN = Duration.ofMinutes(1);

  /**
   * @param source the canonical location of a table or a lake
   * @param findings that of the table of findings
   * @param since the windows that end by this time are not computed
   * @param suppress the event time in which a rule and a key have one alert
   */
  public record Settings(
      String source,
      String findings,
      @Nullable Instant since,
      Duration suppress,
      Duration commitInterval) {}

  private final Settings settings;
  private final Supplier<RuleSet> ruleSets;
  private final RunStatus status;
  private final Table findings;
  private final SourceKinds sources;
  private final AddressTable addresses;
  private final DeriveJob derive;
  private final List<Outbox> outboxes;

  /**
   * @param ruleSets asked before each round
   * @param options those of a bounded pipeline, for a watch too
   */
  public DetectJob(
      Settings settings,
      Supplier<RuleSet> ruleSets,
      List<AlertDestination> destinations,
      PipelineOptions options) {
    this.settings = settings;
    this.ruleSets = ruleSets;
    status = RunStatus.of(options);
    findings = Table.open(settings.findings(), options);
    sources = new SourceKinds(settings.source(), options);
    addresses = new AddressTable(settings.findings(), options);
    derive = new DeriveJob(derivation(List.of()), options);
    derive.setCommitInterval(settings.commitInterval());
    outboxes = destinations.stream().map(destination -> new Outbox(findings, destination)).toList();
  }

  /** One round, which waits a little for a destination that fails. */
  public DetectSummary runOnce() throws IOException {
    DetectSummary summary = round(true);
    if (summary.rules().isEmpty() && summary.failures().isEmpty()) {
      throw new FlowlakeException(noRuleApplies());
    }
    return summary;
  }

  /**
   * Runs until this thread is interrupted or the run ends. A destination's outage stops no rule.
   */
  public void watch(Duration poll, Consumer<DetectSummary> listener) throws IOException {
    AtomicBoolean isFirst = new AtomicBoolean(true);
    derive.repeat(
        poll,
        () -> {
          DetectSummary summary = round(false);
          if (isFirst.getAndSet(false) && summary.rules().isEmpty()) {
            status.warn(noRuleApplies());
          }
          listener.accept(summary);
          return true;
        });
  }

  private String noRuleApplies() throws IOException {
    return "No rule applies to %s, whose kinds of log are %s. `flowlake rules` lists the built-in ones, which need tables with no mapping. Write a rule for one of those kinds."
        .formatted(settings.source(), sources.find().keySet());
  }

  private DetectSummary round(boolean isLast) throws IOException {
    RuleSet ruleSet = ruleSets.get();
    Map<String, String> failures = new TreeMap<>(ruleSet.unreadable());
    Map<String, String> definitions = new TreeMap<>();
    derive.setDerivation(derivation(queries(ruleSet, definitions, failures)));
    DeriveSummary derived = derive.catchUp();
    failures.putAll(derived.failures());

    Snapshot snapshot = findings.read().snapshot();
    long heldBack = 0;
    long sent = 0;
    for (Outbox outbox : outboxes) {
      if (snapshot != null) {
        heldBack += outbox.fill(snapshot, definitions, failures.keySet(), settings.suppress());
        sent += isLast ? drain(outbox) : outbox.send();
      }
    }
    return new DetectSummary(
        derived.version(),
        List.copyOf(definitions.keySet()),
        derived.windows(),
        derived.rows(),
        sent,
        heldBack,
        outboxes.stream().mapToLong(Outbox::waiting).sum(),
        failures,
        outboxes.stream()
            .filter(outbox -> outbox.failures() > 0 && outbox.waiting() > 0)
            .map(Outbox::failure)
            .toList());
  }

  private Derivation derivation(List<WindowQuery> queries) {
    return Derivation.ofMany(settings.findings(), Rule.NAME_COLUMN, queries)
        .withSince(settings.since());
  }

  /** Those of the rules that have a table, each of which gains an entry in {@code definitions}. */
  private List<WindowQuery> queries(
      RuleSet ruleSet, Map<String, String> definitions, Map<String, String> failures)
      throws IOException {
    Map<String, SourceKinds.KindTable> tables = sources.find();
    List<WindowQuery> queries = new ArrayList<>();
    for (Rule rule : ruleSet.rules()) {
      SourceKinds.KindTable table = tables.get(rule.kind());
      if (table == null || (table.isMapped() && rule.isBuiltIn())) {
        continue;
      }
      String listed = "";
      Map<String, String> with = Map.of();
      if (rule.needsAddresses()) {
        if (ruleSet.addresses() == null) {
          if (!rule.isBuiltIn()) {
            failures.put(rule.name(), "It reads ip_file, and no file of addresses was given.");
          }
          continue;
        }
        derivation(List.of()).requireOwnTable(findings.readWithin(Duration.ofDays(1)));
        listed = addresses.store(ruleSet.addresses());
        with = Map.of(AddressTable.NAME, addresses.location());
      }
      WindowQuery query = rule.on(table.location(), with);
      queries.add(query);
      definitions.put(rule.name(), StableId.of(query.sql() + query.windows() + listed));
    }
    return queries;
  }

  private static long drain(Outbox outbox) throws IOException {
    long sent = 0;
    while (outbox.waiting() > 0
        && outbox.failures() < MOST_TRIES_OF_BOUNDED_RUN
        && outbox.restLeft().compareTo(LONGEST_REST_OF_BOUNDED_RUN) <= 0) {
      try {
        TimeUnit.NANOSECONDS.sleep(outbox.restLeft().toNanos());
      } catch (InterruptedException stopped) {
        Thread.currentThread().interrupt();
        throw new InterruptedIOException("Stopped while waiting to send an alert.");
      }
      sent += outbox.send();
    }
    return sent;
  }
}
