package dev.flowlake.web;

import dev.flowlake.scan.SearchTimeline;
import dev.flowlake.table.TableProperties;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * The findings of a period.
 *
 * @param commands one for each table that has findings
 */
record FindingsView(FindingList.Top findings, List<String> notes, List<String> commands) {
  static FindingsView answer(Inquiry inquiry) throws IOException {
    List<SearchTimeline.Member> logs = inquiry.logs();
    FindingList findings = new FindingList(null);
    List<String> locations = new ArrayList<>();
    for (SearchTimeline.Member member : logs) {
      List<String> columns =
          FindingList.columnsOf(new TableReader(TableProperties.shape(member.snapshot())));
      if (!columns.isEmpty()) {
        locations.add(member.table().location());
        inquiry
            .plan(List.of(member), inquiry.question().period())
            .read(
                table -> columns,
                row -> {
                  findings.addOfGuardDuty(row);
                  return true;
                });
      }
    }
    locations.addAll(findings.addThoseOfRules(inquiry, logs));
    return new FindingsView(
        findings.top(),
        inquiry.notes(),
        locations.stream().map(inquiry.question()::findCommand).toList());
  }
}
