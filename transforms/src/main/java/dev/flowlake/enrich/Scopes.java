package dev.flowlake.enrich;

import dev.flowlake.address.Network;
import dev.flowlake.batch.Dictionary;
import dev.flowlake.batch.TextColumn;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/** Tells private addresses from public ones, by IANA's special-purpose registries. */
@Internal
public final class Scopes {
  /** The scope of each block. The narrowest that holds an address applies. */
  public static final Map<Network, String> NETWORKS = networks();

  private static final Dictionary NAMES = new Dictionary();
  private static final PrefixTable BLOCKS = blocks();

  private @Nullable Dictionary known;

  /** The scope of each entry that is judged, at its id plus one. Index 0 is for null. */
  private byte[] scopes = {TextColumn.NULL};

  private int judged;

  /** A scope is so quickly found that judging all new entries beats seeking those in use. */
  TextColumn of(TextColumn addresses) {
    Dictionary dictionary = addresses.dictionary();
    judged = dictionary == known ? judged : 0;
    known = dictionary;
    if (scopes.length <= dictionary.size()) {
      scopes = Arrays.copyOf(scopes, 2 * dictionary.size());
    }
    for (; judged < dictionary.size(); judged++) {
      scopes[judged + 1] = (byte) BLOCKS.find(dictionary, judged);
    }
    int[] ids = addresses.ids();
    int[] named = new int[addresses.size()];
    for (int row = 0; row < named.length; row++) {
      named[row] = scopes[ids[row] + 1];
    }
    return new TextColumn(NAMES, named, named.length);
  }

  private static PrefixTable blocks() {
    Map<Network, Integer> blocks = new HashMap<>();
    NETWORKS.forEach((network, name) -> blocks.put(network, NAMES.add(name)));
    return new PrefixTable(blocks);
  }

  private static Map<Network, String> networks() {
    Map<Network, String> blocks = new LinkedHashMap<>();
    BiConsumer<String, String> scope =
        (name, networks) -> {
          for (String network : networks.split(" ")) {
            blocks.put(Network.of(network), name);
          }
        };
    scope.accept("public", "0.0.0.0/0 2000::/3 64:ff9b::/96");
    scope.accept("private", "10.0.0.0/8 172.16.0.0/12 192.168.0.0/16 fc00::/7");
    scope.accept("shared", "100.64.0.0/10");
    scope.accept("loopback", "127.0.0.0/8 ::1");
    scope.accept("link_local", "169.254.0.0/16 fe80::/10");
    scope.accept("multicast", "224.0.0.0/4 ff00::/8");
    scope.accept(
        "reserved",
        "0.0.0.0/8 192.0.0.0/24 192.0.2.0/24 192.88.99.0/24 198.18.0.0/15 198.51.100.0/24"
            + " 203.0.113.0/24 240.0.0.0/4 ::/0 2001:2::/48 2001:db8::/32 3fff::/20");
    return Collections.unmodifiableMap(blocks);
  }
}
