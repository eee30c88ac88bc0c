version: v2
lint:
  use:
    - STANDARD
    - COMMENTS
  except:
    # As in Google's API guidelines, calls return the resource itself.
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_RESPONSE_STANDARD_NAME
    # The values' names say all that there is to say about the plain ones.
    - COMMENT_ENUM_VALUE
breaking:
  use:
    - FILE
