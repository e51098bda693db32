package dev.flowlake.format.kind.vpc;

import static dev.flowlake.format.Logs.FLOW;
import static dev.flowlake.format.Logs.HEADER;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.flowlake.error.Setting;
import dev.flowlake.format.Logs;
import dev.flowlake.format.Parse;
import dev.flowlake.records.Decoded;
import dev.flowlake.source.Reject;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VpcTextTest {
  private Logs logs;

  @BeforeEach
  void useFolder(@TempDir Path folder) {
    logs = new Logs(folder);
  }

  @Test
  void aDefaultRecordHasAwsTypesAndOurColumns() throws IOException {
    Decoded decoded = logs.read(Logs.gzip((HEADER + "\n" + FLOW + "\n").getBytes(UTF_8)));

    assertThat(decoded.table().kind()).isEqualTo("vpc");
    assertThat(decoded.table().schema()).isEqualTo(Parse.logs().decoder().usualSchema());
    assertThat(decoded.rows().get(0))
        .containsEntry("account_id", "012345678901")
        .containsEntry("dstport", 443)
        .containsEntry("bytes", 400L)
        .containsEntry("event_time", Instant.parse("2026-01-01T00:00:00Z"))
        .containsEntry("date", LocalDate.of(2026, 1, 1))
        .containsEntry("source_file", logs.folder().resolve("log").toString())
        .containsEntry("_rescued_data", null);
  }

  @ParameterizedTest
  @CsvSource({
    "' 443 ', ' 70000 ', dstport",
    "10.0.0.10, 10.0.0.256, srcaddr",
    "10.0.0.10, 010.0.0.1, srcaddr",
    "10.0.0.10, 1::2::3, srcaddr",
    "10.0.0.10, 1:2:3:4:5:6:7, srcaddr",
    "' 400 ', ' 12x ', bytes",
    "' 400 ', ' -1 ', bytes",
    "' 400 ', ' 9223372036854775808 ', bytes",
    "' 6 ', ' 256 ', protocol",
    "1767225600, 17672256000, start",
    "ACCEPT, '', action",
    "' ACCEPT', '', '13 fields, not 14'"
  })
  void aBadLineIsARejectThatNamesItsField(String good, String bad, String reason)
      throws IOException {
    String line = FLOW.replace(good, bad);

    Decoded decoded = logs.read(HEADER, FLOW, line, FLOW);

    assertThat(decoded.rows()).hasSize(2);
    assertThat(decoded.rejects())
        .extracting(Reject::line, Reject::text)
        .containsExactly(tuple(3L, line));
    assertThat(decoded.rejects().get(0).reason()).contains(reason);
  }

  @Test
  void gapsAreRowsAndAreCounted() throws IOException {
    String gap = "2 unknown eni-0a1 - - - - - - - 1767225600123 1767225660 - ";

    Decoded decoded = logs.read(HEADER, gap + "NODATA", gap + "SKIPDATA", gap + "NEWSTATUS");

    assertThat(decoded.column("bytes")).hasSize(3).containsOnlyNulls();
    assertThat(decoded.column("srcaddr")).containsOnlyNulls();
    assertThat(decoded.column("start")).containsOnly(1767225600L);
    assertThat(decoded.reports().get(0).gaps()).isEqualTo(1);
  }

  @Test
  void theEventTimeFallsBackToTheEndAndThenToTheName() throws IOException {
    Path file =
        logs.write(
            "1_vpcflowlogs_r_fl-1_20260305T1015Z_0.log",
            "start end bytes\n- 1767225660 1\n- - 2\n");

    assertThat(Logs.read(file).column("event_time"))
        .containsExactly(
            Instant.parse("2026-01-01T00:01:00Z"), Instant.parse("2026-03-05T10:15:00Z"));
  }

  @Test
  void headersNameTheFieldsOfABareFileAndYieldToItsOwn() throws IOException {
    Parse parse = Parse.logs().withHeaders("${srcaddr} ${bytes}");

    assertThat(logs.read(parse, "10.0.0.1 7").column("bytes")).containsExactly(7L);
    assertThat(logs.read(parse, HEADER, FLOW).column("bytes")).containsExactly(400L);
    assertThat(logs.read(FLOW).column("bytes")).containsExactly(400L);
  }

  @Test
  void joinedFilesFollowEachHeader() throws IOException {
    Decoded decoded =
        logs.read(
            "bytes packets", "1 2", "\uFEFFpackets bytes", "3 4", "action", "ACCEPT", "action");

    assertThat(decoded.rejects()).isEmpty();
    assertThat(decoded.column("bytes")).containsExactly(1L, 4L, null);
  }

  @Test
  void unknownFieldsAreTextAndLeaveOurNamesAlone() throws IOException {
    assertThat(logs.read(HEADER + " Team-Colour date", FLOW + " 7 x").rows().get(0))
        .containsEntry("team_colour", "7")
        .containsEntry("date_raw", "x");
  }

  @Test
  void gatewayRecordsLoadUnderAVpcHeader() throws IOException {
    String gateway =
        "6 TransitGateway 1 tgw-1"
            + " -".repeat(12)
            + " ::1 ::2 1 2 6 3 99 1767225600 1767225660"
            + " OK IPv6 0 5 0 0 2 us-east-1 ingress - -";

    Decoded decoded = logs.read(HEADER, FLOW, gateway, FLOW);

    assertThat(decoded.column("bytes")).containsExactly(400L, 99L, 400L);
    assertThat(decoded.column("packets_lost_blackhole")).containsExactly(null, 5L, null);
  }

  @Test
  void filesSavedByHandLoadAsCleanOnes() throws IOException {
    String clean = HEADER + "\n" + FLOW + "\n" + FLOW + "\n";
    List<Map<String, Object>> expected = Logs.values(logs.read(clean));
    List<byte[]> saved = new ArrayList<>();
    Stream.of(
            clean.replace("\n", "\r\n"),
            clean.replace("\n", "\r"),
            clean.replace("\n", " \n\n "),
            clean.replace(" ", "\t"),
            clean.replace(" ", "   "),
            clean.strip(),
            clean + "\u001A",
            "\uFEFF" + clean,
            "Flows of January\n" + clean,
            clean.replace(HEADER, HEADER.toUpperCase(Locale.ROOT).replace('-', '_')),
            clean.replace(HEADER, HEADER.replace("-", "")),
            ("2026-01-01T00:00:00.000Z " + FLOW + "\n").repeat(2))
        .forEach(text -> saved.add(text.getBytes(UTF_8)));
    Stream.of("UTF-16", "x-UTF-16LE-BOM", "UTF-16LE", "UTF-16BE", "X-UTF-32LE-BOM")
        .forEach(charset -> saved.add(clean.getBytes(Charset.forName(charset))));

    for (byte[] content : saved) {
      assertThat(Logs.values(logs.read(content)))
          .as(new String(content, UTF_8))
          .isEqualTo(expected);
    }
  }

  @Test
  void aLineOverOneMebibyteIsARejectCutShort() throws IOException {
    Decoded decoded = logs.read(HEADER, FLOW, "x".repeat(3 << 20), FLOW, "short");

    assertThat(decoded.rows()).hasSize(2);
    assertThat(decoded.rejects())
        .extracting(Reject::line, reject -> reject.text().length())
        .containsExactly(tuple(3L, 1024), tuple(5L, 5));
  }

  @Test
  void manyLinesKeepTheirOrderAndNumbers() throws IOException {
    StringBuilder text = new StringBuilder(HEADER + "\n");
    for (int n = 0; n < 20_000; n++) {
      text.append(FLOW.replace(" 400 ", n == 15_000 ? " x " : " " + n + " ")).append('\n');
    }

    Decoded decoded = logs.read(Logs.gzip(text.toString().getBytes(UTF_8)));

    assertThat(decoded.column("bytes"))
        .isEqualTo(LongStream.range(0, 20_000).filter(n -> n != 15_000).boxed().toList());
    assertThat(decoded.rejects()).extracting(Reject::line).containsExactly(15_002L);
  }

  @Test
  void oddLinesAmongPlainOnesNeverShiftAField() throws IOException {
    Random random = new Random(1);
    StringBuilder text = new StringBuilder(HEADER + "\n");
    List<Long> sound = new ArrayList<>();
    for (long n = 0; n < 30_000; n++) {
      // The first lines are long, so the batch that is sized by them fills up early.
      String line =
          FLOW.replace(" 400 ", " " + n + " ").replace("0a1", n < 200 ? "a".repeat(300) : "0a1");
      int oddity = random.nextInt(2000);
      text.append(
          switch (oddity) {
            case 0 -> line + "\r\n";
            case 1 -> line.replace(" 443 ", "\t443 ") + "\n";
            case 2 -> line.replace(" 443 ", "  443 ") + "\n\n";
            case 3 -> HEADER + "\n" + line + "\n";
            // Together these two lines have as many fields as two sound ones.
            case 4 -> line.replace(" 443 ", " ") + "\n" + line + " 1\n";
            default -> line + "\n";
          });
      if (oddity != 4) {
        sound.add(n);
      }
    }

    Decoded decoded = logs.read(text.toString().getBytes(UTF_8));

    assertThat(decoded.column("bytes")).isEqualTo(sound);
    assertThat(decoded.column("log_status")).containsOnly("OK");
    assertThat(decoded.rejects()).isNotEmpty().hasSize(2 * (30_000 - sound.size()));
  }

  @Test
  void eachFileOfAUnitFollowsItsOwnHeader() throws IOException {
    String swapped = HEADER.replace("packets bytes", "bytes packets");

    Decoded decoded =
        Logs.read(
            logs.write("a", HEADER + "\n" + FLOW + "\n"),
            logs.write("b", swapped + "\n" + FLOW + "\n"),
            logs.write("c", swapped + "\n" + FLOW + "\n"),
            logs.write("d", FLOW + "\n"));

    assertThat(decoded.column("bytes")).containsExactly(400L, 4L, 4L, 400L);
  }

  @Test
  void addressesKeepTheirRowsWhenThereAreMoreThanADictionaryHolds() throws IOException {
    List<String> addresses =
        new Random(1)
            .ints(150_000, 0, 1 << 17)
            .mapToObj(n -> "10." + (n >> 16) + "." + (n >> 8 & 255) + "." + (n & 255))
            .toList();
    Stream<String> lines = addresses.stream().map(address -> address + " 443");

    Decoded decoded =
        logs.read(Stream.concat(Stream.of("srcaddr dstport"), lines).toArray(String[]::new));

    assertThat(decoded.column("srcaddr")).isEqualTo(addresses);
  }

  @Test
  void aFileFailsWhenNoLineFitsOrTooManyAreBad() throws IOException {
    assertThat(logs.read(HEADER, "1 2").failures().get(0)).contains("no line fits", "line 2");
    assertThat(logs.read(Parse.logs().withMaxRejectRate(0.4), HEADER, FLOW, "1").failures().get(0))
        .contains("1 of its 2 lines", Setting.MAX_REJECT_RATE.toString());
    assertThat(logs.read(Parse.logs().withMaxRejectRate(0.5), HEADER, FLOW, "1").rows()).hasSize(1);
  }

  @Test
  void anEmptyFileOrAHeaderAloneIsDone() throws IOException {
    for (byte[] content : List.of(new byte[0], Logs.gzip(new byte[0]), HEADER.getBytes(UTF_8))) {
      assertThat(Logs.values(logs.read(content))).isEmpty();
    }
  }

  @Test
  void aHeaderIsNeverMissed() throws IOException {
    String swapped = HEADER.replace("srcaddr dstaddr", "dstaddr srcaddr");
    for (String before : List.of("# ", "#Fields: ", "2026-01-01T00:00:00.000Z ")) {
      assertThat(logs.read(before + swapped, FLOW).column("dstaddr")).containsExactly("10.0.0.10");
    }
    assertThat(logs.read(HEADER, FLOW + swapped, FLOW).failures().get(0))
        .contains("line 2 ends in a header");
  }

  @Test
  void flowsAsRecordsHaveOneColumnForEachSpellingAndWholeAccountIds() throws IOException {
    Decoded decoded =
        logs.read(
            "{\"account-id\":\"12345678901\",\"srcaddr\":\"::1\"}",
            "{\"accountid\":\"111122223333\",\"srcaddr\":\"::1\"}",
            "{\"accountid\":\"1.11122E+11\",\"srcaddr\":\"::1\"}");

    assertThat(decoded.column("account_id")).containsExactly("012345678901", "111122223333");
    assertThat(decoded.rejects().get(0).reason()).contains("account_id");
  }

  @Test
  void flowsFailInATableThatAStrayFileMadeGeneric() throws IOException {
    Decoded decoded =
        Logs.read(
            logs.write("a", "name,n\nx,1\n"), logs.write("b", "srcaddr,start\n::1,1767225600\n"));

    assertThat(decoded.failures().get(0)).contains("it is a vpc log");
  }
}
