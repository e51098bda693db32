package dev.flowlake.match.watch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.flowlake.match.Destination;
import dev.flowlake.match.FileSelection;
import dev.flowlake.match.MatchFiles;
import dev.flowlake.match.Source;
import dev.flowlake.records.NumberFiles;
import dev.flowlake.records.Records;
import dev.flowlake.run.Run;
import dev.flowlake.servers.Fault;
import dev.flowlake.servers.Minio;
import dev.flowlake.servers.S3Proxy;
import dev.flowlake.sink.DeltaSink;
import dev.flowlake.storage.Storage;
import dev.flowlake.storage.Stores;
import dev.flowlake.table.LakeDestination;
import dev.flowlake.table.LakeFolder;
import dev.flowlake.table.LakeKinds;
import dev.flowlake.table.LakeTable;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.options.PipelineOptions;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class FolderPollerTest {
  private static final DateTimeFormatter DAY = DateTimeFormatter.ofPattern("uuuu/MM/dd");

  private final Minio minio = Minio.get();
  private Instant now = Instant.now();
  private final InstantSource clock = () -> now;
  private final LocalDate today = LocalDate.ofInstant(now, ZoneOffset.UTC);
  private final Instant midnight = today.plusDays(1).atStartOfDay().toInstant(ZoneOffset.UTC);
  private final String bucket = minio.newBucket();
  private final List<String> offered = new ArrayList<>();
  private S3Proxy proxy;
  private FilesInFlight inFlight;
  private FolderPoller poller;

  @AfterEach
  void stopProxy() throws IOException {
    proxy.close();
  }

  private String put(String account, int daysAgo, String name) {
    String location =
        "%s/AWSLogs/%s/vpcflowlogs/us-east-1/%s/%s"
            .formatted(bucket, account, DAY.format(today.minusDays(daysAgo)), name);
    minio.put(location, new byte[1]);
    return location;
  }

  private void start(String account) throws IOException {
    start(bucket + "/AWSLogs/" + account + "/vpcflowlogs", null);
  }

  private void start(String source, Destination destination) throws IOException {
    if (proxy == null) {
      proxy = S3Proxy.before(minio);
    }
    PipelineOptions options = proxy.options();
    Run run = Run.open(options, clock);
    FileSelection selection =
        new FileSelection(
            List.of(Source.of(source)), destination, null, null, Long.MIN_VALUE, false, 1);
    Storage storage = Stores.forSources(options);
    Destination.Progress progress = selection.progress(options);
    WatchSettings watch = new WatchSettings(Duration.ofSeconds(1), Duration.ofSeconds(30), null);
    inFlight =
        new FilesInFlight(
            watch,
            1,
            storage,
            progress,
            run,
            units ->
                units.forEach(unit -> unit.files().forEach(file -> offered.add(file.location()))));
    poller = new FolderPoller(selection, storage, progress, inFlight, run);
    poll(1);
  }

  /** Gives the requests that the polls made. */
  private int poll(int times) throws IOException {
    proxy.resetCounts();
    for (int i = 0; i < times; i++) {
      poller.poll();
      inFlight.flush();
    }
    return proxy.requests().size();
  }

  @Test
  void anIdlePollCostsNoMoreWithAYearOfFoldersThanWithAWeek() throws IOException {
    IntStream.range(0, 7).forEach(day -> put("week", day, "a"));
    IntStream.range(0, 365).parallel().forEach(day -> put("year", day, "a"));
    start("week");
    int weekOnce = poll(1);
    int weekInSixty = poll(60);
    start("year");
    assertThat(offered).hasSize(7 + 365);
    assertThat(poll(1)).isLessThanOrEqualTo(weekOnce).isLessThanOrEqualTo(3);
    // Twice in 60 polls it also lists the folders of the months, to find new days in them.
    assertThat(poll(60)).isLessThanOrEqualTo(weekInSixty + 2 * 14);
    assertThat(offered).hasSize(7 + 365);
  }

  @Test
  void aFolderThatIsDeniedStopsNoOtherAndIsTakenOnceItIsAllowed() throws IOException {
    String denied = put("denied", 0, "a");
    String other = put("other", 0, "a");
    proxy = S3Proxy.before(minio);
    proxy.inject(
        request -> request.query().contains("denied"),
        S3Proxy.ALWAYS,
        new Fault.Refuse(403, "AccessDenied"));
    start("*");
    assertThat(offered).containsExactly(other);
    proxy.heal();
    poll(30);
    assertThat(offered).containsExactly(other, denied);
  }

  @Test
  void findsABusyFoldersFileAtOnceAndAnyOtherWithinSixtyPolls() throws IOException {
    List<String> all = new ArrayList<>(List.of(put("1", 0, "m"), put("1", 5, "m")));
    start("*");
    all.add(put("1", 0, "an-earlier-name"));
    poll(1);
    assertThat(offered).containsExactlyInAnyOrderElementsOf(all);

    all.addAll(
        List.of(put("2", 0, "new-account"), put("1", 400, "new-old-day"), put("1", 5, "late")));
    poll(60);
    assertThat(offered).containsExactlyInAnyOrderElementsOf(all);
  }

  @Test
  void daysThatHaveAllTheirHoursAreLeftToTheFullPass() throws IOException {
    IntStream.range(3 * 24, 6 * 24)
        .parallel()
        .forEach(hour -> put("1", hour / 24, "%02d/a".formatted(hour % 24)));
    start("1");
    assertThat(offered).hasSize(3 * 24);

    poll(60);

    String day = DAY.format(today.minusDays(4)).replace("/", "%2F");
    assertThat(proxy.requests()).anyMatch(request -> request.query().contains("us-east-1"));
    assertThat(proxy.requests()).noneMatch(request -> request.query().contains(day));
  }

  @Test
  void theNextDaysFolderIsListedFromMidnightOnWithNoSearch() throws IOException {
    String old = put("1", 0, "a");
    start("1");
    String first = put("1", -1, "a");

    now = midnight.minusSeconds(1);
    poll(1);
    assertThat(offered).containsExactly(old);

    now = midnight.plusSeconds(1);
    poll(1);
    assertThat(offered).containsExactly(old, first);
  }

  @Test
  void aFolderGoesQuietAnHourAfterItsLastFileAndIsLeftToTheFullPass() throws IOException {
    put("1", 0, "a");
    start("1");
    now = midnight.plus(Duration.ofMinutes(30));
    String late = put("1", 0, "late");
    poll(1);
    assertThat(offered).contains(late);

    now = now.plus(Duration.ofMinutes(59));
    String later = put("1", 0, "later");
    poll(1);
    assertThat(offered).contains(later);

    now = now.plus(Duration.ofMinutes(61));
    String last = put("1", 0, "last");
    poll(1);
    assertThat(offered).doesNotContain(last);
    poll(60);
    assertThat(offered).contains(last);
  }

  @Test
  void aFileThatNeverArrivesIsOfferedAgainEverMoreRarelyDownToOnceAnHour() throws IOException {
    put("1", 0, "a");
    start("1");

    List<Integer> minutesOffered = new ArrayList<>();
    for (int minute = 1; minute <= 240; minute++) {
      offered.clear();
      now = now.plusSeconds(60);
      inFlight.review();
      inFlight.flush();
      if (!offered.isEmpty()) {
        minutesOffered.add(minute);
      }
    }

    assertThat(minutesOffered).containsExactly(3, 9, 21, 45, 93, 153, 213);
  }

  @Test
  void aNewMinutesFolderIsFoundAtOnceAndOldOnesCostNothing() throws IOException {
    IntStream.range(0, 36)
        .parallel()
        .forEach(n -> put("1", 3, "%02d/%02d/a".formatted(n / 12, n % 12 * 5)));
    put("1", 0, "23/00/a");
    now = midnight.minusSeconds(1800);
    start("1");

    String minute = put("1", 0, "23/30/a");
    assertThat(poll(1)).isLessThanOrEqualTo(4);
    assertThat(offered).hasSize(38).endsWith(minute);

    poll(60);
    String oldHours = (DAY.format(today.minusDays(3)) + "/0").replace("/", "%2F");
    assertThat(proxy.requests()).noneMatch(request -> request.query().contains(oldHours));

    String nextHour = put("1", -1, "00/00/a");
    now = midnight.plusSeconds(300);
    poll(1);
    assertThat(offered).hasSize(39).endsWith(nextHour);
  }

  /** Each account's folder stands for a kind of log. */
  private record Accounts(List<String> tables) implements LakeKinds {
    @Override
    public String tableByKey(String location) {
      return location.replaceAll(".*/AWSLogs/([^/]+)/.*", "$1");
    }
  }

  @Test
  void idlePollsOfALakeMakeNoMoreRequestsThanAWatchForEachTable() throws IOException {
    LakeFolder lake = new LakeFolder(minio.newBucket() + "/lake");
    List<String> tables = List.of("a", "b", "c");
    int separate = 0;
    for (String name : tables) {
      IntStream.range(0, 3).forEach(day -> minio.put(put(name, day, "f"), "1\n".getBytes(UTF_8)));
      String source = bucket + "/AWSLogs/" + name;
      LakeTable table = LakeTable.at(lake.tableLocation(name));
      Pipeline pipeline = Pipeline.create(minio.options());
      Records.of(pipeline.apply(MatchFiles.of(source)), new NumberFiles())
          .apply(DeltaSink.to(table));
      pipeline.run();
      start(source, table);
      separate += poll(60);
    }

    start(bucket, new LakeDestination(lake, new Accounts(tables), Set.of()));

    assertThat(poll(60)).isPositive().isLessThanOrEqualTo(separate);
    assertThat(offered).isEmpty();
  }
}
